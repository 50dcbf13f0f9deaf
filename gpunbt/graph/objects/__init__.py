"""Objects to edge tables: the graphs of other libraries, and containers of any kind, which meet a file's rules."""
