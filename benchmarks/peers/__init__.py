"""Runs this project's decks through Orthowave, pw.x and ABINIT, with the same pseudopotentials."""
