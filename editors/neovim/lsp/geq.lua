---@type vim.lsp.Config
return {
  cmd = { "geq", "lsp" },
  filetypes = { "geq", "lam" },
  root_markers = { ".git" },
  -- The results of queries are inlay hints, which are hidden by default.
  on_attach = function(_, buffer)
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end,
}
