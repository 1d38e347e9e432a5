"""Sizes past which a file is refused. A week at 5 Hz is 3 million rows and about 270 MB."""

MAX_FILE_BYTES = 1_000_000_000
MAX_ROWS = 12_000_000
MAX_CELLS = 250_000_000
MAX_STRAY_LINES = 20_000  # where they also outnumber the rows three to one
MAX_COLUMNS = 500
MAX_LINE_CHARACTERS = 50_000
MAX_SPAN_YEARS = 10
MAX_WORKBOOK_BYTES = 150_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_SHARED_TEXT_BYTES = 100_000_000  # a workbook's texts and styles, which are held whole in memory
MAX_PACKING = 100  # of a large workbook; real readings pack about 10 to 1
MAX_SHEET_ROWS = 1_048_576  # Excel's own
MAX_SHEETS = 200
MAX_TYPED_CHARACTERS = 10_000_000  # of a list of stacks or of labels
PERIOD_RANGE_S = (0.001, 86400.0)
MAX_TDMS_OBJECTS = 5000  # groups and channels
MAX_TDMS_SEGMENTS = 1_000_000  # LabVIEW may write one for each row
MAX_TDMS_ENTRIES = 20_000_000  # objects times segments, each of which costs time and memory


def most_expanded(stored_bytes: int) -> int:
    """What a workbook's content may grow to. A small one may be nearly all repetition."""
    return 10**7 + stored_bytes
