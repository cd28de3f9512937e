"""`python -m deskew_vote_daemon`."""

from deskew_vote_daemon.cli import main

raise SystemExit(main())
