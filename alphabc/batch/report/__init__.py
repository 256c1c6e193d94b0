"""What a run did, and what needs a look: a table with a row for each trace, and a page for people."""
