"""The report's sections. Each is a `blocks` function, listed in `page.SECTIONS`."""
