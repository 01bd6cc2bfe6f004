"""Speed beside other libraries. Run with ``make bench``; each module gives its `rows`."""
