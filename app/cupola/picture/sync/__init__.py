"""Finding where a camera's sound lies in a recording, and how fast its clock runs."""
