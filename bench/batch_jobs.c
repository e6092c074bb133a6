/*
 * batch_jobs.c
 *	  Programs that write a whole chain's worth of entries, each with the SQL that would replace it.
 */
#include "batch_jobs.h"

#include <string.h>

#define JOURNAL "JOURNAL;"

typedef struct JournalLine
{
	char account[ACCOUNT_BYTES];
	char voucher[16];
	uint8_t amount[6];
} JournalLine;

void
make_entered_posting(const Worker *worker, int nth, Posting *posting)
{
	make_new_posting(&worker->shape, (worker->branch - 1) * worker->entries + nth, posting);
	posting->branch = worker->branch;
}

static void
read_posting(Worker *worker, Posting *posting)
{
	if (!image_get(&worker->open, POSTINGS, worker->read_mode, NULL, posting))
		die("the postings end after %d of %d", worker->done, worker->entries);
}

static void
enter(Worker *worker)
{
	Posting posting;

	make_entered_posting(worker, worker->done, &posting);
	image_put(&worker->open, &posting);
}

static void
update(Worker *worker)
{
	Posting posting;

	read_posting(worker, &posting);
	image_pay(&worker->open, &posting);
}

static void
credit(Worker *worker, const char account[ACCOUNT_BYTES], int64_t amount)
{
	Customer customer;

	image_get(&worker->open, CUSTOMERS, 7, account, &customer);
	pack(unpack(customer.balance, sizeof(customer.balance)) + amount, customer.balance,
		 sizeof(customer.balance));
	image_update(&worker->open, CUSTOMERS, &customer);
}

static void
post(Worker *worker)
{
	Posting posting;
	JournalLine line;

	read_posting(worker, &posting);
	credit(worker, posting.account, unpack(posting.amount, sizeof(posting.amount)));
	memcpy(line.account, posting.account, sizeof(line.account));
	memcpy(line.voucher, posting.voucher, sizeof(line.voucher));
	memcpy(line.amount, posting.amount, sizeof(line.amount));
	image_add(&worker->open, JOURNAL, &line);
}

static void
purge(Worker *worker)
{
	Posting posting;

	read_posting(worker, &posting);
	image_delete(&worker->open);
}

static void
thin(Worker *worker)
{
	Posting posting;

	read_posting(worker, &posting);
	if (worker->done % (worker->entries / 3 + 1) != 0)
		image_delete(&worker->open);
}

static void
move(Worker *worker)
{
	Posting posting;

	read_posting(worker, &posting);
	posting.branch = SPARE_BRANCH;
	image_update(&worker->open, POSTINGS, &posting);
}

static void
total(Worker *worker)
{
	char account[ACCOUNT_BYTES];
	Customer customer;

	make_account(0, account);
	image_get(&worker->open, CUSTOMERS, 7, account, &customer);
	customer.credit++;
	image_update(&worker->open, CUSTOMERS, &customer);
}

const BatchJob enter_job = {"enter", enter, NULL,
							"SELECT count(*) FROM postings WHERE quantity < 0"};

const BatchJob update_job = {"update", update,
							 "UPDATE postings SET paid = paid + 1 WHERE branch = %1$d",
							 "SELECT sum(paid) FROM postings"};

const BatchJob post_job = {
	"post", post,
	"WITH due AS (SELECT account, voucher, amount FROM postings WHERE branch = %1$d),"
	" credited AS (UPDATE customers c SET balance = balance + total"
	"  FROM (SELECT account, sum(amount) AS total FROM due GROUP BY 1) d"
	"  WHERE c.account = d.account)"
	" INSERT INTO journal (account, voucher, amount) TABLE due",
	"SELECT count(*) FROM journal"};

const BatchJob purge_job = {"purge", purge, "DELETE FROM postings WHERE branch = %1$d",
							"SELECT %1$d - count(*) FROM postings"};

const BatchJob thin_job = {"thin", thin, NULL, "SELECT %1$d + 3 - count(*) FROM postings"};
const BatchJob move_job = {"move", move, NULL, "SELECT count(*) FROM postings WHERE branch = 100"};
const BatchJob total_job = {"total", total, NULL,
							"SELECT credit FROM customers ORDER BY account LIMIT 1"};

void
worker_begin(Worker *worker)
{
	worker->done = 0;
	if (worker->locking != LOCK_EACH)
		image_lock_base(&worker->open);
	if (worker->locking == IN_TRANSACTION)
		image_begin(&worker->open);

	/* This also makes the branch's path the current one, on which the status has its pointers. */
	image_find(&worker->open, 1, BRANCH, &worker->branch);
	if (worker->read_mode == 2)
		image_rewind(&worker->open, POSTINGS);
}

void
worker_end(Worker *worker)
{
	if (worker->locking == IN_TRANSACTION)
		image_end(&worker->open);
	if (worker->locking != LOCK_EACH)
		image_unlock(&worker->open);
}

void
worker_run(Worker *worker, const BatchJob *job, int steps)
{
	for (; steps > 0; steps--, worker->done++)
	{
		if (worker->locking == LOCK_EACH)
			image_lock_base(&worker->open);
		job->step(worker);
		if (worker->locking == LOCK_EACH)
			image_unlock(&worker->open);
	}
}
