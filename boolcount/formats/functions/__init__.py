"""Single functions as people write them: one small reader for each form, and one way in."""
