"""Jobs on this machine. Each is a child of one host process, which shares out the cores."""
