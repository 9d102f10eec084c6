std = "lua54"
max_line_length = 100
exclude_files = { "build" }
files["lua"] = { std = "min" }
files["examples"] = { std = "min" }
files["types"] = { unused = false }
