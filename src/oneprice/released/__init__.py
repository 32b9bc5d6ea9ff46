"""What released notebooks call in `oneprice.studies`, forwarded to the code that does it now.

For release 0.1.0 each study has ``MODULES``: by the name of a module that is gone, what was in it.
``v0_2`` has the helpers of release 0.2.0 that no notebook calls any more, as they were.
`oneprice.moved` makes both importable under their old names. Nothing else may use this package.
"""
