"""The invisible text that lies on a scan: writing ours, and judging one that is there."""
