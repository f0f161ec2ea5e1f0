"""Objective measures of how hard a clip is to code."""
