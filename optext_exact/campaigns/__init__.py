"""Campaigns and reports: suite → plan → runs → store → tables and figures."""
