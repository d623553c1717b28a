"""Every figure that a guess turns on. Shares are of a column's cells or a table's rows."""

# How much is looked at
SAMPLE_CELLS = 100_000  # in a wide table, this limits the rows
COLUMNS_COMPARED = 300  # two by two
HEADING_COLUMNS = 60  # that show whether the first row is a header
KEY_COLUMNS = 8  # that are tried in twos, for a table of pairs
NAMES_COMPARED = 20  # at the start of a list, for their order
ALTERNATIVES = 6  # of one kind, in a doubt

# Shares
MOST = 1 / 2  # a column is what most of its cells are: filled, known, prose or ids
MANY = 1 / 3  # rows with a cell twice, or with a gap; names that two columns share
RECURRING = 2 / 3  # names that come back in other lists; values that a column has alone
NEARLY_ALL = 0.8  # a column of names varies about as much as any
KEY_SHARE = 0.9  # rows that the two names of a pair tell apart

# Counts
ENOUGH_ROWS = 5  # for a pattern in the rows to mean something
SENTENCE_WORDS = 7  # or SENTENCE_LOWER of them in lower case
SENTENCE_LOWER = 3
ID_DIGITS = 4  # a shorter number may be a value
COUNTER_GAPS = 9  # responses that were deleted, beyond half of them
SAME_ORDERS = 4  # pairs of names that keep their order, before lists count as ticked boxes
PAIR_COLUMNS = 12  # the widest table of pairs that is found by its cells
PLAIN_COLUMNS = 4  # in a wider table, a header such as Mark may be an agent
SEAT_COLUMNS = 3  # the widest sheet that holds just capacities
GRADE_WORDS = 7  # the longest scale in words
ORDERED_GRADES = 3  # up to so many words, a doubt offers each order
SHARED_ENDING = 4  # bytes at the end of headers that make them a family
LISTED_COLUMNS = 20  # a plan writes * for a wider grid
FEW_LABELS, MOST_LABELS = 4, 13  # numbers that may be categories: in any case, and if they recur
