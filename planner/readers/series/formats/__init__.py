"""What each provider's format means, beyond what its column headings say.

Formats are known by their columns, so a download still reads after its header block was cut off or
a spreadsheet saved it again. pvlib's readers take only untouched files; the tests compare with them.
"""
