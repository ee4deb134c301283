vim.filetype.add({ extension = { geq = "geq", lam = "lam" } })
