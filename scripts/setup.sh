#!/bin/sh
# From a Debian machine with Node 20 to a first fit.
set -eu
cd "$(dirname "$0")/.."

scripts/install-debian-packages.sh g++ make cmake libeigen3-dev libopenblas-pthread-dev
# For the test of the report.
scripts/install-debian-packages.sh chromium fonts-dejavu-core
# For the tests with MPI ranks.
scripts/install-debian-packages.sh mpich libmpich-dev
npm ci --ignore-scripts
npm run build

echo
echo 'Life expectancy by country (Gapminder, CC BY 4.0, from the vega-datasets package):'
node dist/cli/main.js fit node_modules/vega-datasets/data/gapminder-health-income.csv \
  --response health --drop country
