# shellcheck shell=bash
# What the scripts share: a scratch directory, the staged extension and an unprivileged user.

set -euo pipefail

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
PG_CONFIG=${PG_CONFIG:-pg_config}

die() {
	echo "${0##*/}: $*" >&2
	exit 2
}

# Forgets the user's own servers and bases, and puts the chosen PostgreSQL's programs first.
isolate_environment() {
	local name
	for name in "${!PG@}" "${!TURBOIMAGE_BASE_@}" "${!EQ3K_@}"; do
		[[ $name == PG_CONFIG ]] || unset "$name"
	done
	PATH=$("$PG_CONFIG" --bindir):$PATH
}

# PostgreSQL refuses to run as root, so root runs it as nobody.
unprivileged() {
	if ((EUID == 0)); then
		setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups "$@"
	else
		"$@"
	fi
}

# Sets $scratch to a new directory that only its owner can enter.  TMPDIR serves if the server
# can reach it, and if its name suits a socket and needs no quoting in a connection string.
make_scratch() {
	local parent=${TMPDIR:-/tmp}
	if [[ ! $parent =~ ^/[[:alnum:]/._-]{1,40}$ ]] || ! unprivileged test -x "$parent"; then
		parent=/tmp
	fi
	scratch=$(mktemp -d "$parent/turboimage.XXXXXX")
}

# Gives $scratch to the user that unprivileged() runs as.
hand_over_scratch() {
	((EUID != 0)) || chown -hR nobody: "$scratch"
}

# Debian's server loads an extension from the directory in its setting extension_destdir.
has_extension_destdir() {
	grep -qs extension_destdir "$("$PG_CONFIG" --sharedir)/postgresql.conf.sample"
}

# Lays the built extension out under $scratch/stage, and sets $STAGE_SETTING to the line of
# postgresql.conf that loads it from there.  Any other server than Debian's looks for its files
# relative to its program, so we run a copy of it, in $STAGE_BINDIR, among links to those.
stage_extension() {
	local stage=$scratch/stage bin modules share release
	bin=$("$PG_CONFIG" --bindir) modules=$("$PG_CONFIG" --pkglibdir) share=$("$PG_CONFIG" --sharedir)
	[[ -f $top/turboimage.so ]] || die "the extension is not built; run make first"
	mkdir -p "$stage$bin" "$stage$modules" "$stage$share/extension"
	if has_extension_destdir; then
		STAGE_SETTING="extension_destdir = '$stage'"
		STAGE_BINDIR=$bin
	else
		STAGE_SETTING=
		STAGE_BINDIR=$stage$bin
		cp -Rs "$bin/." "$STAGE_BINDIR"
		cp -Rs "$modules/." "$stage$modules"
		cp -Rs "$share/." "$stage$share"
		cp --remove-destination "$bin/postgres" "$bin/pg_ctl" "$STAGE_BINDIR"
	fi
	export STAGE_SETTING STAGE_BINDIR
	cp --remove-destination "$top/turboimage.so" "$stage$modules"
	cp --remove-destination "$top/turboimage.control" "$top"/build/turboimage--*.sql "$stage$share/extension"
	[[ ! -d $top/sql/upgrade ]] || cp --remove-destination "$top"/sql/upgrade/*.sql "$stage$share/extension"

	# So that tests can create the extension as each release had it.
	for release in "$top"/test/release/*/; do
		[[ ! -f $release/install.sql ]] ||
			cp --remove-destination "$release/install.sql" "$stage$share/extension/turboimage--$(basename "$release").sql"
	done
	choose_server "$STAGE_BINDIR/postgres"
}

# usage: write_wrapper NAME COMMAND...
write_wrapper() {
	printf '#!/usr/bin/env bash\nexec %s "$@"\n' "$(printf '%q ' "${@:2}")" >"$scratch/bin/$1"
	chmod +x "$scratch/bin/$1"
}

# Makes the pg_ctl on the PATH start this server program, under valgrind if VALGRIND is set.
choose_server() {
	local server=$1
	mkdir "$scratch/bin" "$scratch/valgrind"
	if [[ -n ${VALGRIND:-} ]]; then
		cp "$top/test/valgrind.supp" "$scratch"
		write_wrapper valgrind-postgres valgrind --quiet --leak-check=no --vgdb=no \
			--suppressions="$scratch/valgrind.supp" --log-file="$scratch/valgrind/%p" "$server"
		server=$scratch/bin/valgrind-postgres
	fi
	write_wrapper pg_ctl "$("$PG_CONFIG" --bindir)/pg_ctl" -p "$server"
	PATH=$scratch/bin:$PATH
}

# Removes $scratch.  Fails the script if valgrind has reported anything.
remove_scratch() {
	local reports
	reports=$(find "$scratch" -path "$scratch/valgrind/*" -exec cat {} +)
	rm -rf "$scratch"
	[[ -z $reports ]] || die "valgrind found errors in the server:"$'\n'"$reports"
}

# usage: copy_tree DIRECTORY [TAR_OPTION]...
copy_tree() {
	mkdir -p "$1"
	tar -C "$top" -c --exclude=./.git "${@:2}" . | tar -C "$1" -x
}

# Stops the server of a data directory at once, if one runs there.
stop_server() {
	[[ ! -f $1/postmaster.pid ]] ||
		(cd / && unprivileged pg_ctl stop -s -m immediate -D "$1") || true
}

# Runs a function however the script ends.
on_exit() {
	# shellcheck disable=SC2064
	trap "trap '' HUP INT TERM PIPE; $1" EXIT
	trap 'exit 129' HUP
	trap 'exit 130' INT
	trap 'exit 141' PIPE
	trap 'exit 143' TERM
}
