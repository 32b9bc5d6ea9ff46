"""What released notebooks call in `oneprice.studies`, forwarded to the code that does it now.

Each study has ``MODULES``: by the name of a module that is gone, what was in it. `oneprice.moved`
makes those importable. Nothing else may use this package.
"""
