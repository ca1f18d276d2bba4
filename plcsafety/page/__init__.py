"""The web page of `plcsafety serve`. Like the command, it is a front end to the API."""
