"""From the files and objects that people bring to an election, candidates and quotas."""
