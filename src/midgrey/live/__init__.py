"""Running a session: the conductor, the server, the players and their pages."""
