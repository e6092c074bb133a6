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

# Lays the built extension out under $scratch/stage, for the setting extension_destdir.
stage_extension() {
	local modules scripts
	modules=$scratch/stage$("$PG_CONFIG" --pkglibdir)
	scripts=$scratch/stage$("$PG_CONFIG" --sharedir)/extension
	[[ -f $top/turboimage.so ]] || die "the extension is not built; run make first"
	mkdir -p "$modules" "$scripts"
	cp "$top/turboimage.so" "$modules"
	cp "$top/turboimage.control" "$top"/build/turboimage--*.sql "$scripts"
	[[ ! -d $top/sql/upgrade ]] || cp "$top"/sql/upgrade/*.sql "$scripts"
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
