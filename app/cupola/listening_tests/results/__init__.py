"""What the answers to a listening test show: statistics, tables and plots."""
