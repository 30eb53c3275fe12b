#!/bin/sh
# Starts Redis with one user, pharmsched, who may do only what pharmsched needs.
# Usage: start.sh PASSWORD_FILE [--SETTING VALUE ...]
set -eu
password=$(tr -d '\r\n' <"$1")
[ -n "$password" ] || { echo "$1 holds no password" >&2; exit 2; }
hash=$(printf %s "$password" | sha256sum | cut -d ' ' -f 1)
shift

# Runs need nothing to be saved. The snapshots keep the metrics over a restart.
exec redis-server - "$@" <<EOF
save 60 1
stop-writes-on-bgsave-error no
user default off resetpass
user pharmsched on #$hash ~pharmsched:* +@read +@write +@transaction -@dangerous +eval +time +ping +select
EOF
