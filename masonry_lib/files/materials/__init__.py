"""Materials from tables, measured curves and DELPHIN's files, and as tables for other programs."""
