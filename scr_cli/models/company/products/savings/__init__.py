"""Euro savings: a guaranteed rate, profit sharing, and surrender at book value."""
