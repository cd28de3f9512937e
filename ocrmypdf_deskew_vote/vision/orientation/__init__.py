"""Which way is up: the lines of a page, the voters that look at them, and the vote."""
