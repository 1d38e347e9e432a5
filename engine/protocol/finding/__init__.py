"""Works out a frame profile from the bytes that a module sent. `layout.py` is the way in."""
