---@meta

---@alias uesa.Column string|integer A CSV column's name, or its number from 1.

---@class uesa.ReadOptions
---@field format? "libsvm"|"csv" Default: detected.
---@field cols? integer The number of columns of A. LIBSVM rows are padded; CSV must match.
---@field zero_based? boolean LIBSVM: indices count from 0. Default: true if an index is 0.
---@field label? uesa.Column CSV. Default: the last column that is not ignored.
---@field ignore? uesa.Column|uesa.Column[] CSV: columns to leave out.
---@field header? boolean CSV: the table's first row names the columns. Default: detected.
---@field skip? integer CSV: the number of lines above the table. Default: detected.
---@field delimiter? ","|";"|"\t"|" "|"|" CSV; " " is any run of blanks. Default: detected.
---@field decimal? "."|"," CSV: the decimal mark. Default: detected.
---@field text_labels? boolean CSV: every label is the name of a class, exactly as written.

---@class uesa.ReadInfo
---@field format "libsvm"|"csv"
---@field encoding "UTF-8"|"UTF-16"|"Windows-1252"
---@field skipped string[] The lines above a CSV table, such as a title.
---@field zero_based? boolean LIBSVM: whether indices were counted from 0.
---@field qid? uesa.vector LIBSVM: each row's query id, if the file has them.
---@field columns? string[] CSV with a header: the names of A's columns.
---@field label? uesa.Column CSV: the label's name, or its number if there is no header.
---@field ignored? uesa.Column[] CSV: the columns left out, likewise.
---@field classes? string[] CSV with text labels: `classes[k]` is the name of label k.
---@field delimiter? string CSV.
---@field decimal? "."|"," CSV.
