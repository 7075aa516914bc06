"""All that exists only for earlier releases. Nothing imports it but the package's front door.

`old_paths` lists the modules that have moved, and `import_hook` makes them importable. The other
files hold code that the notebooks of the first release call, and today's chapters do not.
"""
