"""Settings, findings, the report and errors: the plain data that all other folders share."""
