# One block a study. Edit a value and run `oneprice run`: only that study is redone.

convergence:
  # A data set of the catalogue, or the path of your own price file
  data: "rosstat-basket"
  # The regions to classify; [] for all
  markets: []
  # First period; auto for 2004 with the catalogue's data, else the first
  start: "auto"
  # Last period; auto for 2010 with the catalogue's data, else the last
  end: "auto"
  # national, mean, or a region; auto for national if the data have it
  benchmark: "auto"
  # [first, last] date of a new regime, or []; auto for the data set's own
  break_window: "auto"
  # Keep isolated spikes that look like errors, or treat them as missing
  spikes: "keep"
  # Fill missing prices by a related index
  fill_gaps: false
  # A file with that index; empty for the movement of prices at large
  related_index: ""
  # P-values from each region's own null, or the paper's tables
  rule: "calibrated"
  # A log gap so small counts as parity
  tolerance: 0.02
  # Take out a gap's seasonal pattern, if it has one
  seasons: true
  # The prices are index numbers; auto if they share a base of 100
  indices: "auto"
  # Hard-to-reach regions, to show the spread without; auto for the paper's
  remote: "auto"
  # The calibrated test of a trend: by λ, or by its t ratio
  trend_statistic: "z-alpha"
  # Size of the tests behind the verdict
  level: 0.1
  # Bandwidth of the Phillips transformation; 0 for none
  lags: "auto"
  # Share of the first periods that the log t test omits
  trim: 0.333
  # The most walks drawn for each p-value
  replications: 999
  # Walks for the paper's critical value of a subsiding trend
  table_replications: 10000
  # A third of the random walks that the placebo classifies
  walks: 250
  # How to read your own file, such as {where: {commodity: Maize}}
  read: {}
  # What the screen for faults must leave as it is: kinds, places, or all
  trust: []
  # Seed of every simulation
  seed: 0
  # Other values to try, one parameter at a time, for the headline result
  robustness:
    benchmark: ["mean"]
    break_window: [[]]
    level: [0.05]
    lags: [0]
    trend_statistic: ["z-tau"]

breaks:
  # A data set of the catalogue, or the path of your own price file
  data: "iron-ore"
  # The series to test; [] for all
  markets: []
  # First period; auto for the first with a price
  start: "auto"
  # Last period; auto for 2002 with the iron-ore prices, else the last
  end: "auto"
  # A file with a price index; empty for the data set's own, if it has one
  deflator: ""
  # Take an apparent typing error out of the iron-ore price of 1965
  correct_1965: true
  # Keep isolated spikes that look like errors, or treat them as missing
  spikes: "keep"
  # Last period before a break known in advance; auto if none is known
  break_at: "1973"
  # The break behind the verdict: A in level, C in level and slope
  model: "A"
  # Lagged differences: a number, or the rule t-sig, aic or bic
  lags: "t-sig"
  # The most lags that a rule may take; auto grows with the sample, up to 12
  max_lags: 4
  # Share of the sample at each end that no search tries
  trim: 0.0
  # Additive-outlier dummies: as in the paper's tables, or as in its equation 8
  pulses: "angelov"
  # Size of the tests behind the verdict
  level: 0.05
  # How many series, from the first, get every table and figure
  detailed: 5
  # Draws for each bootstrap and known-date distribution
  replications: 9999
  # Whole searches simulated for the p-value of each search
  search_replications: 4999
  # How to read your own file, such as {where: {commodity: Maize}}
  read: {}
  # What the screen for faults must leave as it is: kinds, places, or all
  trust: []
  # Seed of every simulation
  seed: 0
  # Other values to try, one parameter at a time, for the headline result
  robustness:
    lags: ["bic", 2]
    max_lags: [2]
    model: ["C"]
    trim: [0.15]
    correct_1965: [false]

borders:
  # A data set of the catalogue, or the path of your own price file
  data: "consumer-prices"
  # A file of place, country, latitude, longitude (and currency, bloc, continent)
  locations: ""
  # A file of exchange rates by date, a column for each currency or country
  exchange_rates: ""
  # per-numeraire (yen per dollar) or in-numeraire (dollars per yen)
  quote: "per-numeraire"
  # The currency or country that the exchange rates are against
  numeraire: "USD"
  # The prices are already in one currency
  converted: false
  # Places, or whole countries; [] is the data set's own choice, or all
  markets: []
  # First period; auto is 1991-01, or your file's first
  start: "auto"
  # Last period; auto is 2002-12, or your file's last
  end: "auto"
  # Keep isolated spikes that look like errors, or treat them as missing
  spikes: "keep"
  # Where later subperiods begin; auto is 1995 and 1999, or your file's middle
  splits: "auto"
  # The bloc whose countries formed a currency union
  union: "EMU"
  # The union's first period; auto is 1999-01, or none for your own file
  union_start: "auto"
  # Dispersion: sd or 10-90% spread of changes, or sd of the HP cycle
  measure: "sd"
  # Periods in a price change; auto is two months
  horizon: "auto"
  # How distance enters the regressions: log or quadratic
  distance: "log"
  # Unit-root tests use every step-th period; auto is 2, or 1 for your file
  step: "auto"
  # Lags in the panel tests: a number, t-sig, aic or bic
  lags: "t-sig"
  # Lags of each pair's test, and a rule's most; held to a tenth of T
  max_lags: 6
  # Base places of the panel tests; by default a country's most complete
  bases: []
  # Subtract each period's mean in the panel tests
  demean: true
  # Size of the panel and border tests
  level: 0.05
  # Bootstrap replications of each panel test
  replications: 999
  # How to read your own file, such as {where: {commodity: Maize}}
  read: {}
  # What the screen for faults must leave as it is: kinds, places, or all
  trust: []
  # Seed of every simulation
  seed: 0
  # Other values to try, one parameter at a time, for the headline result
  robustness:
    measure: ["spread", "cycle"]
    horizon: [6]
    distance: ["quadratic"]
    max_lags: [3]

band-tar:
  # A data set of the catalogue, or the path of your own price file
  data: "philippine-rice"
  # The markets to use; [] for all
  markets: []
  # Pairs to study in detail, as [[supplier, buyer], ...]; [] chooses them
  routes: []
  # First period; auto for the data set's own
  start: "auto"
  # Last period; auto for 2003-06 with the rice prices, else the last
  end: "auto"
  # Use real prices, where there is a deflator
  deflate: true
  # A file with a price index; empty for the data set's own, if it has one
  deflator: ""
  # A file of transfer costs by date: one column, or one per route 'A - B'
  costs: ""
  # A file of quantities shipped by date, with a column per route 'A - B'
  flows: ""
  # Keep isolated spikes that look like errors, or treat them as missing
  spikes: "mask"
  # Inside the band: a random walk, or an autoregression (ar)
  inner: "random-walk"
  # Least squares, or a likelihood with a variance inside and one outside
  criterion: "ssr"
  # Least share of periods inside the band, and outside it
  trim: 0.1
  # Lagged changes of the margin in the model
  lags: 0
  # Size of the tests behind the verdict
  level: 0.05
  # Coverage of the intervals
  confidence: 0.95
  # How many routes to choose, where none are named
  detailed: 10
  # The most markets to pair up; those with most prices are kept
  max_markets: 150
  # Draws for each bootstrap
  replications: 1999
  # How to read your own file, such as {where: {commodity: Maize}}
  read: {}
  # What the screen for faults must leave as it is: kinds, places, or all
  trust: []
  # Seed of every simulation
  seed: 0
  # Other values to try, one parameter at a time, for the headline result
  robustness:
    inner: ["ar"]
    criterion: ["likelihood"]
    trim: [0.15]
    lags: [1]
    spikes: ["keep"]
    deflate: [false]

delineation:
  # A data set of the catalogue, or the path of your own price file
  data: "us-fuel"
  # The places to group; [] for all
  markets: []
  # First period; auto for the data set's own (2003-06), else the first
  start: "auto"
  # Last period; auto for the last with a price
  end: "auto"
  # Keep isolated spikes that look like errors, or treat them as missing
  spikes: "mask"
  # Missing prices: use all the rest, the longest stretch, or close them up
  gaps: "all"
  # The longest half-life in one market, in periods; auto for a year
  horizon: "auto"
  # The widest typical gap inside one market, in logs: 0.3 is about 30%
  max_gap: 0.3
  # A file of place, latitude and longitude, for the map
  locations: ""
  # A file of exchange rates, a column named after each place to convert
  exchange_rates: ""
  # per-numeraire (yen per dollar) or in-numeraire (dollars per yen)
  quote: "per-numeraire"
  # A file with one price index, to take out inflation
  deflator: ""
  # With no deflator, take out an index of the file's other goods, or not
  other_goods: "index"
  # A file of input prices, whose common pull is not to count as a link
  input_prices: ""
  # The levels are not comparable, as with indices; auto looks for a base
  indices: "auto"
  # Seasonal terms: those of the calendar, none, or periods in a cycle
  seasons: "calendar"
  # Lagged changes: a number, t-sig, aic or bic; auto is bic for links
  lags: "auto"
  # The most lags that a rule may take; auto grows with the sample
  max_lags: "auto"
  # Size of the tests behind the verdict
  level: 0.05
  # Control for the number of pairs: false discovery rate, holm or none
  adjustment: "fdr"
  # Also link prices that are cointegrated but not one for one
  proportional: false
  # Two places known to share a market; auto for the data set's, if any
  benchmark: "auto"
  # Order of the VAR: a number, aic, bic, or lm for no autocorrelation
  order: "lm"
  # Johansen's case, from none to an unrestricted trend
  deterministic: "constant"
  # Periods that get a dummy in the VAR
  impulses: []
  # Rolling windows, each of half the sample
  windows: 9
  # The most places in the VAR and the other joint exhibits
  detailed: 10
  # Draws for each bootstrap
  replications: 999
  # How to read your own file, such as {where: {commodity: Maize}}
  read: {}
  # What the screen for faults must leave as it is: kinds, places, or all
  trust: []
  # Seed of every simulation
  seed: 0
  # Other values to try, one parameter at a time, for the headline result
  robustness:
    lags: ["aic"]
    level: [0.01]
    adjustment: ["holm"]
    seasons: ["none"]
    proportional: [true]

transmission:
  # A data set of the catalogue, or the path of your own price file
  data: "us-pump-prices"
  # A column, or another file; empty for the data set's own, or the leader
  source: ""
  # Which series, if the source's file has several
  source_column: ""
  # A lasting move in the source, such as 20% or -0.1
  shock: 0.2
  # Periods after the move at which to measure it
  horizons: [1, 3, 6, 12]
  # The places to study; [] for all
  markets: []
  # First period; auto for the first with a price
  start: "auto"
  # Last period; auto for the last with a price
  end: "auto"
  # Keep isolated spikes that look like errors, or treat them as missing
  spikes: "mask"
  # Take logs; levels suit a margin fixed per unit, and need a common unit
  logs: false
  # A constant margin, or one that drifts (restricted-trend)
  deterministic: "restricted-trend"
  # Seasonal terms: those of the calendar, or null for none
  seasons: "calendar"
  # Lagged changes in the long-run models
  lags: 2
  # Rises and falls are compared up to so many periods on
  horizon: 3
  # Expected share of false findings among the places
  level: 0.05
  # The most places for the long-run model; those with most prices
  max_markets: 40
  # Draws for each bootstrap; the checks take a fifth as many
  replications: 999
  # How to read your own file, such as {where: {commodity: Maize}}
  read: {}
  # What the screen for faults must leave as it is: kinds, places, or all
  trust: []
  # Seed of every simulation
  seed: 0
  # Other values to try, one parameter at a time, for the headline result
  robustness:
    source: ["WTI crude"]
    logs: [true]
    deterministic: ["constant"]
    seasons: [null]
    lags: [1]
    horizon: [1]
    end: ["2008-06"]
    start: ["2009-07"]

change:
  # A data set of the catalogue, or the path of your own price file
  data: "somalia-cereals"
  # A date to compare before and after; auto for none
  at: "auto"
  # A file of places and the dates at which something reached them
  events: ""
  # Periods before an event in which a place may already respond
  anticipation: 0
  # A file of routes: two places, perhaps a date, and numbers about them
  routes: ""
  # The place from which remoteness is measured; empty for all the others
  hub: ""
  # The places to study; [] for all
  markets: []
  # First period; auto for the first with a price
  start: "auto"
  # Last period; auto for the last with a price
  end: "auto"
  # Keep isolated spikes that look like errors, or treat them as missing
  spikes: "keep"
  # The fewest periods between changes; null for a tenth of the sample
  min_segment: null
  # The most changes to look for
  max_breaks: 5
  # Size of the tests
  level: 0.05
  # Draws for each bootstrap and permutation
  replications: 999
  # How to read your own file, such as {where: {commodity: Maize}}
  read: {}
  # What the screen for faults must leave as it is: kinds, places, or all
  trust: ["copies"]
  # Seed of every simulation
  seed: 0
  # Other values to try, one parameter at a time, for the headline result
  robustness:
    min_segment: [24]
    max_breaks: [1]
    start: ["2012-01"]

overview:
  # A data set of the catalogue, or the path of your own price file
  data: "chad-food"
  # The goods to study, as the report names them; [] for all
  goods: []
  # First period; auto for the first with a price
  start: "auto"
  # Last period; auto for the last with a price
  end: "auto"
  # The widest typical gap inside one market
  max_gap: 0.3
  # Size of the tests
  level: 0.05
  # The fewest prices behind a tie that is pooled
  least_prices: 18
  # Whether a surer tie counts for more when ties are pooled
  weights: "precision"
  # Draws for each test of a trend
  replications: 999
  # How to read your own file, such as {where: {commodity: Maize}}
  read: {}
  # What the screen for faults must leave as it is: kinds, places, or all
  trust: []
  # Seed of every simulation
  seed: 0
  # Other values to try, one parameter at a time, for the headline result
  robustness:
    least_prices: [36]
    weights: ["equal"]
