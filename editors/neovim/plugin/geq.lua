if vim.fn.has("nvim-0.11") == 1 then
  vim.lsp.enable("geq")
else
  vim.notify("geq's language server needs Neovim 0.11 or later", vim.log.levels.WARN)
end
