"""The numbers that stand for kinds of things in the tables."""

NONE = -1
NEVER = 4611686018427387904  # 2**62 ticks: two times below it can be added without overflow
FOR_EVER = 1e300

# Whom a rule counts. DOWN and UP are also headings, and the side of a lock that such a vessel enters from.
DOWN = 0
UP = 1
CURRENT = 2
OPPOSITE = 3
ANY = 4

# A cycle's registers, from its first. WAITING and INSIDE are each followed by one for every heading above.
R_CURRENT = 0
R_OPPOSITE = 1
R_ADMITTED = 2
R_WAITING = 3
R_INSIDE = 8
CYCLE_REGISTERS = 13
NO_OPPOSITE = -2  # while it is idle, so that this differs from its heading too

CANAL = 0
STATION = 1  # of like servers that need no chambers
CHAMBERS = 2

# What a chamber is doing.
IDLE = 0
HOLDING = 1  # open, with room for more; in the steps above this it can take nobody
ENTERING = 2
LEVELLING = 3
EXITING = 4
TURNING = 5  # levelling empty

# How far the place of its leg has got with a vessel.
WAITING = 0
TAKEN = 1
CLAIMED = 2  # a chamber is turning for it

# A service's timings, from its first.
T_ENTER = 0
T_LEVEL = 1
T_EXIT = 2
T_TURN = 3
T_HOLD = 4

# Events.
ARRIVAL_DUE = 0
TRAVEL_ENDS = 1
SERVICE_ENDS = 2
STEP_ENDS = 3
ALARM_RINGS = 4
MEETING_DUE = 5
LAP_BEGINS = 6
OUTAGE_BEGINS = 7
OUTAGE_ENDS = 8

# Actions of rules.
DO_ADMIT = 0
DO_START = 1
DO_START_EARLIEST = 2
DO_REST = 3
DO_SET = 4

# Instructions that steer.
RETURN = 0
IF_LESS = 1
IF_EQUAL = 2
# Instructions that fetch.
MOVE = 3
DRAW_FOR_VESSEL = 4
DRAW_NEXT = 5
GET_ATTRIBUTE = 6
GET_NOW = 7
GET_ELAPSED = 8
GET_LONGEST_WAIT = 9
GET_ARRIVAL = 10
GET_REACHED = 11
GET_WAIT = 12
GET_NUMBER = 13
READ_COLUMN = 14
GET_ABOARD = 15
GET_TOTAL = 16
GET_LARGEST = 17
GET_DISTINCT = 18
GET_PREVIOUS = 19
# Instructions that calculate.
ADD = 30
SUBTRACT = 31
MULTIPLY = 32
DIVIDE = 33
MODULO = 34
POWER = 35
MINIMUM = 36
MAXIMUM = 37
ABSOLUTE = 38
SQUARE_ROOT = 39
LOGARITHM = 40
EXPONENTIAL = 41
SINE = 42
COSINE = 43
FLOOR = 44
TIME_TO_ZERO = 45
PICK = 46  # register b + a
ASK = 47  # the host, which may watch or overrule a condition

# Entries of the log.
ARRIVES = 0
HELD = 1
ADMITTED = 2
ENTERS = 3
REACHES = 4
LEVELS = 5
EXITS = 6
LEAVES = 7
DEPARTS = 8
TURNS = 9
TURNED = 10
STARTS = 11
RESTS = 12
SETS = 13
RETURNS = 14
STOPS = 15
RESUMES = 16
CUT_LEAVES = 17
SWITCHES = 18
FIRES = 29
OBSERVED = 30
ASSIGNED = 31

# Faults.
HEAD_ON = 0
SPINNING = 1
RESTLESS = 2
BROKEN_PROMISE = 3
BAD_TIME = 4
BAD_BATCH = 5
BAD_ARITHMETIC = 6
NO_TIME_PASSES = 7
CLOCK_OVERFLOW = 8
BAD_PACE = 9
NO_CHAMBER = 10
ENDLESS_OUTAGES = 11
TOO_MANY_VESSELS = 12

MOST_FIRINGS = 10000  # of one cycle's rules at one instant, with nobody admitted
MOST_QUIET_EVENTS = 2000000  # in a row, with no vessel moving
