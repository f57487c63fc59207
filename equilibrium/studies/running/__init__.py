"""Running the tasks of a study: on which processes, and with what kept on the way."""
