"""Opening logs in the window, with questions only where a file leaves something open."""
