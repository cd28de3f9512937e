"""Pages of known skew, metrics, tuning and debug pictures."""
