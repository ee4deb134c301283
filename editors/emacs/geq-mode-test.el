;;; geq-mode-test.el --- Tests of geq-mode  -*- lexical-binding: t; -*-

;;; Commentary:

;; With geq on the path:
;;
;;   emacs --batch -L editors/emacs -l geq-mode-test -f ert-run-tests-batch-and-exit

;;; Code:

(require 'eglot)
(require 'ert)
(require 'geq-mode)

(defun geq-test-face-of (text)
  "Return the face with which the first TEXT in the buffer begins."
  (goto-char (point-min))
  (search-forward text)
  (get-text-property (match-beginning 0) 'face))

(defun geq-test-await (find)
  "Wait until FIND gives something, and return that."
  (with-timeout (60 (ert-fail "The server did not answer"))
    (while (not (funcall find))
      (accept-process-output nil 0.02))
    (funcall find)))

(ert-deftest geq-highlights-words-and-nested-comments ()
  (with-temp-buffer
    (insert "{- a {- b -} inner -} def end' := ? -- rest\n#eval if")
    (geq-mode)
    (font-lock-ensure)
    (should (eq (geq-test-face-of "inner") 'font-lock-comment-face))
    (should (eq (geq-test-face-of "def") 'font-lock-keyword-face))
    (should (eq (geq-test-face-of "end'") 'font-lock-function-name-face))
    (should (eq (geq-test-face-of "?") 'font-lock-warning-face))
    (should (eq (geq-test-face-of "rest") 'font-lock-comment-face))
    (should (eq (geq-test-face-of "#eval") 'font-lock-preprocessor-face))))

(ert-deftest geq-eglot-shows-an-error-and-finds-a-definition ()
  (let* ((folder (make-temp-file "geq" t))
         (file (expand-file-name "main.geq" folder)))
    (with-temp-file file (insert "def one := 1\ndef wrong : Bool := one\n"))
    (unwind-protect
        (with-current-buffer (find-file-noselect file)
          (should (eq major-mode 'geq-mode))
          (call-interactively #'eglot)
          (let ((found (geq-test-await (lambda () (flymake-start) (car (flymake-diagnostics))))))
            (should (string-match-p "mismatched types" (flymake-diagnostic-text found)))
            (goto-char (flymake-diagnostic-beg found))
            (should (looking-at-p "one\n")))
          (let ((target (car (xref-backend-definitions 'eglot "LSP identifier at point"))))
            (should (= (xref-location-line (xref-item-location target)) 1)))
          (eglot-shutdown (eglot-current-server)))
      (delete-directory folder t))))

;;; geq-mode-test.el ends here
