"""Reading: files to `cells`, cells to `tables`, tables to an `instance`. ``load.py`` shows the steps."""
