"""Traces in, corrections out. Every front end comes through here."""
