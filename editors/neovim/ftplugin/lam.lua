vim.cmd.runtime("ftplugin/geq.lua")
