;;; geq-mode.el --- Major mode for GEq  -*- lexical-binding: t; -*-

;; Version: 0.1.0
;; Package-Requires: ((emacs "28.1"))
;; Keywords: languages
;; SPDX-License-Identifier: MIT OR Apache-2.0

;;; Commentary:

;; Comments and highlighting for .geq and .lam files.  All else comes from
;; `geq lsp', which Eglot starts:
;;
;;   (add-hook 'geq-mode-hook #'eglot-ensure)

;;; Code:

(defconst geq-keywords
  '("def" "data" "where" "import" "fun" "let" "in" "if" "then" "else" "match" "as"
    "return" "rec" "with" "end" "J" "refl" "err" "Type")
  "The reserved words of GEq.")

(defconst geq-commands
  '("#eval" "#check" "#size" "#fail")
  "The commands that begin with a hash.")

(defconst geq-font-lock-keywords
  `((,(concat (regexp-opt geq-commands) "\\_>") . font-lock-preprocessor-face)
    (,(regexp-opt geq-keywords 'symbols) . font-lock-keyword-face)
    ("[λ℧]" . font-lock-keyword-face)
    ("\\_<def\\s-+\\(\\(?:\\sw\\|\\s_\\)+\\)" 1 font-lock-function-name-face)
    ("\\_<data\\s-+\\(\\(?:\\sw\\|\\s_\\)+\\)" 1 font-lock-type-face)
    ("\\?" . font-lock-warning-face))
  "What `geq-mode' highlights.")

(defconst geq-lam-font-lock-keywords
  `((,(regexp-opt '("let" "in") 'symbols) . font-lock-keyword-face)
    ("[\\λ]" . font-lock-keyword-face))
  "What `geq-lam-mode' highlights.")

(defvar geq-mode-syntax-table
  (let ((table (make-syntax-table)))
    ;; A comment goes from -- to the end of the line, or from {- to -}, and that kind nests.
    (modify-syntax-entry ?\{ "(}1nb" table)
    (modify-syntax-entry ?\} "){4nb" table)
    (modify-syntax-entry ?- ". 123" table)
    (modify-syntax-entry ?\n ">" table)
    (modify-syntax-entry ?' "_" table)
    (mapc (lambda (character) (modify-syntax-entry character "." table)) "\\&*+<=>|λ→×≤≥℧")
    table)
  "The syntax table of `geq-mode'.")

;;;###autoload
(define-derived-mode geq-mode prog-mode "GEq"
  "Major mode for GEq, the gradual dependently typed language."
  (setq-local comment-start "-- ")
  (setq-local comment-start-skip "\\(?:--+\\|{-\\)\\s-*")
  (setq-local indent-tabs-mode nil)
  (setq-local font-lock-defaults '(geq-font-lock-keywords)))

;;;###autoload
(define-derived-mode geq-lam-mode geq-mode "Lam"
  "Major mode for the untyped terms that geq runs."
  (setq-local font-lock-defaults '(geq-lam-font-lock-keywords)))

;;;###autoload
(add-to-list 'auto-mode-alist '("\\.geq\\'" . geq-mode))

;;;###autoload
(add-to-list 'auto-mode-alist '("\\.lam\\'" . geq-lam-mode))

(defvar eglot-server-programs)

(with-eval-after-load 'eglot
  ;; At the end, so that an entry of the user's comes first.
  (add-to-list 'eglot-server-programs '((geq-mode geq-lam-mode) "geq" "lsp") t))

(provide 'geq-mode)

;;; geq-mode.el ends here
