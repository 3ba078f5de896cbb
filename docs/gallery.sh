#!/bin/bash
# Draws the built-in grooms with a real daemon, and puts them together as gallery.webp.
# Usage: docs/gallery.sh [OUTPUT]. Needs curl and Pillow. GROOMD names a daemon that is already built.
set -euo pipefail

docs=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
output=${1:-$docs/gallery.webp}
if [[ ! ${GROOMD:-} ]]; then
    "$docs/../run" build
    GROOMD=$docs/../build/groomd
fi

# The grooms of each portrait, its skin tone, the camera's yaw, the colour behind it, and any
# colour for the hair.
portraits=(
    'wavy light 25 d9e2e6' 'afro dark -20 f0dcc0' 'bob pale 25 dfe3da'
    'sidepart olive 20 d5dce8' 'braids pale -15 c9dcd6' 'locs brown 20 f0e0cc'
    'bun tan 35 ecdcdc' 'quiff,stubble,eyebrows light -25 dfe3da' 'curly pale -20 c9dcd6'
    'buzz,goatee,eyebrows dark 30 e6e1d6' 'pixie light 20 a9bcc9' 'straight olive -15 ecdcdc'
    'fullbeard,eyebrows tan -20 d5dce8' 'ponytail light 50 a9bcc9' 'fringe olive -20 f0dcc0'
    'beard light 20 d9e2e6' 'sidepart,moustache,eyebrows tan -25 e6e1d6 1c1714'
    'braids brown 20 dfe3da 17110e'
)

scratch=$(mktemp -d)
unset "${!GROOMD_@}"
"$GROOMD" --listen 127.0.0.1:0 --store "$scratch/store" >"$scratch/ready" &
daemon=$!
trap 'kill "$daemon" 2>/dev/null && wait "$daemon"; rm -rf "$scratch"' EXIT
until url=$(sed -n 's/^groomd listening on //p' "$scratch/ready" 2>/dev/null) && [[ $url ]]; do
    kill -0 "$daemon" 2>/dev/null || {
        echo "gallery.sh: groomd did not start" >&2
        exit 1
    }
    sleep 0.1
done

tiles=()
for portrait in "${portraits[@]}"; do
    read -r names skin yaw background color <<<"$portrait"
    grooms=
    for name in ${names//,/ }; do
        grooms+="${grooms:+, }{\"id\": \"builtin.$name\", \"material\": {${color:+\"color\": \"#$color\"}}}"
    done
    # Framing by the grooms would take in the whole bust for those with facial hair.
    frame=
    [[ $names != *,* ]] || frame='"frame": "portrait", '
    tiles+=("$scratch/${#tiles[@]}.png")
    curl -fsS --noproxy '*' -o "${tiles[-1]}" "$url/v1/render" -d @- <<END
{"grooms": [$grooms], "meshes": [{"id": "builtin.bust", "skin": "$skin"}],
 "camera": {$frame"yaw": $yaw},
 "background": "#$background", "width": 384, "height": 384, "format": "png"}
END
done

/usr/bin/python3 - "$output" "${tiles[@]}" <<'END'
import sys
from PIL import Image

tiles = [Image.open(path) for path in sys.argv[2:]]
side, columns = tiles[0].width, len(tiles) // 3
sheet = Image.new("RGB", (columns * side, 3 * side))
for index, tile in enumerate(tiles):
    sheet.paste(tile, (index % columns * side, index // columns * side))
sheet.save(sys.argv[1], quality=90, method=6)
END
echo "wrote $output"
