"""The most that crabsafe accepts. Each limit is far above real use."""

DATA_FILE_BYTES = 500_000_000
WORKBOOK_BYTES = 200_000_000  # unzipped
SHEET_ROWS = 1_048_576  # as in Excel
SHEET_CELLS = 20_000_000  # each row counts up to its last value
ROW_TAGS = 200_000  # in the XML of one row of a sheet
TEXT_FILE_BYTES = 1_000_000  # a spec, or the author's text
GMACS_FILE_BYTES = 50_000_000
GMACS_VALUES = 2_000_000
FIT_FILE_BYTES = 200_000_000
ROWS = 5_000_000
COLUMNS = 2_000
LINE_CHARACTERS = 200_000
YAML_DEPTH = 30
YAML_VALUES = 100_000  # with every alias expanded
TEXT_DEPTH = 30  # of emphasis within emphasis
STRATA = 500
JOINED_STRATA = 100  # under one index
JOINED_SDS = 5_000  # those strata x their estimated process SDs
FIRST_YEAR = 1500
LAST_YEAR = 2499
LARGEST_NUMBER = 1e15
SMALLEST_NUMBER = 1e-30  # other than zero
BINS = 200
SEASONS = 24
FLEETS = 50
MODEL_YEARS = 500
PARAMETERS = 3_000
DRAWS = 20_000_000
MCMC_DRAWS = 50_000  # in each chain
CHAINS = 16
MCMC_VALUES = 8_000_000  # chains x iterations x parameters
REPLICATES = 5_000  # also starts, and the points of a profile
CPUE_LEVELS = 1_000  # of one term, such as the vessel
PARTS = 20  # of one stock
CURRENCIES = 10  # also the shares, and the compensations, of reference points
STRATEGIES = 20  # of each kind
PROJECTED_VALUES = 25_000_000  # draws x years x strategies
EVALUATED_YEARS = 2_000_000  # replicates x years x strategies x truths
EVALUATED_ASSESSMENTS = 200_000  # of simulated data, in all of those
YEARS_AT_LIBERTY = 30

# Not limits, but what is taken if nothing is said.
DEFAULT_SEED = 1
DEFAULT_DRAWS = 100_000
