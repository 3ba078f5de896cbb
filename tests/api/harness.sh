# shellcheck shell=bash
# Sourced by each API test. It then runs in a scratch folder that holds the files of samples.py,
# and passes if every check held and every daemon ended cleanly.
set -euo pipefail

HERE=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
GROOMD=$(realpath "${GROOMD:-groomd}")
export no_proxy='*' PYTHONDONTWRITEBYTECODE=1
unset "${!GROOMD_@}"
export GROOMD_LOG_REQUESTS=none GROOMD_QUICK_START=1
export GROOMD_{DEADLINE,IDLE,STALL,DRAIN}_SECONDS=900
scratch=$(mktemp -d)
cd "$scratch"
/usr/bin/python3 -B "$HERE/samples.py" .
declare -A daemons=()
checks=0 failures=0

harness_end() {
    local status=$? pid
    for pid in "${!daemons[@]}"; do
        daemon_stop "$pid"
    done
    cd /
    rm -rf "$scratch"
    echo "$checks checks, $failures failed"
    ((status != 0)) || status=$((failures > 0 || checks == 0))
    exit "$status"
}
trap harness_end EXIT
trap 'exit 1' INT TERM

# check WHAT COMMAND...
check() {
    checks=$((checks + 1))
    "${@:2}" && return
    failures=$((failures + 1))
    echo "FAILED near line ${BASH_LINENO[-2]}: $1"
}

# same WHAT ACTUAL EXPECTED
same() {
    check "$1: got '$2', expected '$3'" test "$2" = "$3"
}

# differ WHAT ONE OTHER
differ() {
    check "$1: both are '$2'" test "$2" != "$3"
}

# daemon_start FLAG...: sets PID and URL. The store is ./store, unless a flag says otherwise.
# The array `launcher` may hold a command that executes the daemon.
launcher=()
daemon_start() {
    local output
    output=$(mktemp -p .)
    "${launcher[@]}" "$GROOMD" --listen 127.0.0.1:0 --store store --validate "$@" >"$output" &
    PID=$!
    daemons[$PID]=1
    until URL=$(sed -n 's/^groomd listening on //p' "$output") && [[ $URL ]]; do
        if ! kill -0 "$PID" 2>/dev/null || ((SECONDS > 1800)); then
            echo "groomd did not start"
            exit 1
        fi
        sleep 0.05
    done
}

# daemon_stop [PID [SIGNAL]]
daemon_stop() {
    local pid=${1:-$PID} status=0
    kill -"${2:-TERM}" "$pid" || true
    wait "$pid" || status=$?
    unset "daemons[$pid]"
    same "groomd's exit status" "$status" 0
}

# call STATUS METHOD PATH [CURL_ARGUMENT...]: leaves the answer in ./body and ./headers.
call() {
    local method=(-X "$2") status
    [[ $2 != HEAD ]] || method=(--head)
    : >body
    status=$(curl -sS -g --max-time 900 -o body -D headers -w '%{http_code}' "${method[@]}" \
        "${@:4}" "$URL$3") || true
    same "$2 $3 ($(head -c 400 body | tr -cd '[:print:]'))" "$status" "$1"
}

# refused STATUS CODE METHOD PATH [CURL_ARGUMENT...]
refused() {
    call "$1" "${@:3}"
    same "an error's type" "$(header Content-Type)" application/problem+json
    holds ".status == $1 and .code == \"$2\" and .title != \"\" and .detail != \"\""
}

# holds JQ_EXPRESSION: checks that it is true of the last answer's body.
holds() {
    check "$1, in $(head -c 600 body | tr -cd '[:print:]')" test "$(jq "$1" body)" = true
}

# says TEXT: checks that the last error's detail contains the text.
says() {
    holds ".detail | contains($(jq -n --arg text "$1" '$text'))"
}

header() {
    sed -n "s/^$1: \(.*\)\r$/\1/Ip" headers
}

body_hash() {
    sha256sum <body
}

# info JQ_EXPRESSION
info() {
    curl -sS "$URL/v1/info" | jq -r "$1"
}
