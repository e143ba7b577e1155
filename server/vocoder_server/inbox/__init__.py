"""The page of `vocoder receive --page`, on which a base reads, searches and answers. See docs/station.md."""
