#!/usr/bin/env bash
# One season's work, from raw records to the overview of all stocks. Usage: annual-cycle.sh [NEW_FOLDER]
set -euo pipefail
stock=${1:-aigkc-2016}

# Simulated records of a survey and a fishery become the files that a model reads.
crabsafe init "$stock-records" --from examples/prepare/simulated
rm "$stock-records"/{survey,retained,discards,cpue,lengths_*}.csv
crabsafe prepare "$stock-records" --strict
crabsafe cpue "$stock-records" --plot "$stock-records/out/cpue.png"

crabsafe advance aigkc "$stock"

# These rows are made up for the example. They are not the real catches of those seasons.
for season in 2014/15 2015/16; do
    echo "$season,6.290,6100000,,,," >> "$stock/harvest.csv"
    echo "$season,6100,3000,,," >> "$stock/crab_fishery_discards.csv"
    echo "$season,5000,20000,,," >> "$stock/groundfish_bycatch.csv"
done
cat > "$stock/text.md" <<'TEXT'
The catches of 2014/15 and 2015/16 in this report are made up, as an example.

# Basis of the OFL
The OFL for {{ season }} is **{{ ofl }}**, of which {{ retained_ofl }} is retained catch.
TEXT

# A proposal to review: bring the groundfish term up to date.
sed -i.old 's|years: 1993/94-2008/09|years: 1993/94-2014/15|' "$stock/stock.yaml"
rm "$stock/stock.yaml.old"

crabsafe check "$stock" --scenario base --strict
crabsafe ofl "$stock" --strict
crabsafe bootstrap "$stock" --plot "$stock/out/distribution.png"
crabsafe compare aigkc "$stock"
crabsafe report "$stock" -o "$stock/out/chapter.html"
crabsafe report "$stock" -o "$stock/out/chapter.docx"

# A stock of two areas has one chapter. Its data are simulated.
crabsafe report examples/two-areas -o "$stock/out/two-areas.html"
all_stocks=("$stock" examples/two-areas examples/off-year)

# The models, whose data are simulated.
if [[ $(crabsafe check examples/simulated-gmacs 2>&1) == *"needs JAX"* ]]; then
    echo "The models are skipped: JAX has no build for this computer." >&2
else
    crabsafe report "$stock-records" -o "$stock-records/out/chapter.html"
    model=$stock-gmacs
    crabsafe verify examples/simulated-gmacs
    crabsafe import examples/simulated-gmacs --at gmacs.par -o "$model"
    crabsafe fit "$model" --save "$model/out/fit.json" --save-pin "$model/out/gmacs.pin"
    crabsafe project "$model" --fit "$model/out/fit.json" --f 0,0.1,0.2 --plot "$model/out/fans.png"
    crabsafe report "$model" --fit "$model/out/fit.json" --compare tier4 --peels 5 --outline safe \
        -o "$model/out/chapter.html"
    all_stocks+=("$model")
fi

for each in "${all_stocks[@]}"; do
    crabsafe ofl "$each" -o "$stock/out/$(basename "$each").txt"
done

# The tables of the SAFE's introduction. The off-year stock has only its adopted limits.
crabsafe report "${all_stocks[@]}" -o "$stock/out/overview.docx"
