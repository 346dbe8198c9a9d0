#!/usr/bin/env bash
# One season's work, from last year's folder to a report. Usage: annual-cycle.sh [NEW_FOLDER]
set -euo pipefail
stock=${1:-aigkc-2016}

crabsafe advance aigkc "$stock"

# These rows are made up for the example. They are not the real catches of 2014/15.
echo "2014/15,6.290,6100000,,,," >> "$stock/harvest.csv"
echo "2014/15,6100,3000,,," >> "$stock/crab_fishery_discards.csv"
echo "2014/15,5000,20000,,," >> "$stock/groundfish_bycatch.csv"
cat > "$stock/text.md" <<'TEXT'
The catches of 2014/15 in this report are made up, as an example.

# Basis of the OFL
The OFL for {{ season }} is **{{ ofl }}**, of which {{ retained_ofl }} is retained catch.
TEXT

# A proposal to review: bring the groundfish term up to date.
sed -i.old 's|years: 1993/94-2008/09|years: 1993/94-2014/15|' "$stock/stock.yaml"
rm "$stock/stock.yaml.old"

crabsafe check "$stock"
crabsafe ofl "$stock"
crabsafe bootstrap "$stock" --plot "$stock/out/distribution.png"
crabsafe compare aigkc "$stock"
crabsafe report "$stock" -o "$stock/out/chapter.html"
crabsafe report "$stock" -o "$stock/out/chapter.docx"
