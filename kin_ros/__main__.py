"""``python -m kin_ros``: the same as the ``kin_ros`` command."""

from kin_ros.cli import main

raise SystemExit(main())
