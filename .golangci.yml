version: "2"
linters:
  enable: [depguard, errorlint, bodyclose, rowserrcheck, unconvert, unparam, wastedassign, nolintlint]
  settings:
    staticcheck:
      dot-import-whitelist: [github.com/sliprig/sliprig/internal/testenv]
    depguard: # the import rules of docs/architecture.md
      rules:
        analysis:
          files: ["**/analysis/**", "!$test"]
          deny:
            - {pkg: github.com/sliprig/sliprig/daq, desc: analysis takes curves from any source}
            - {pkg: github.com/sliprig/sliprig/storage, desc: analysis does no I/O}
            - {pkg: github.com/sliprig/sliprig/controller, desc: data flows one way}
            - {pkg: os, desc: analysis does no I/O}
        sim:
          files: ["**/daq/sim/**"]
          deny:
            - {pkg: github.com/sliprig/sliprig/analysis, desc: the virtual rig is the independent truth}
            - {pkg: github.com/sliprig/sliprig/daq/modbus, desc: the virtual rig is the independent peer}
        control:
          files: ["**/daq/**", "**/controller/**", "!$test"]
          deny:
            - {pkg: github.com/sliprig/sliprig/storage, desc: limits never wait on the disk}
            - {pkg: github.com/sliprig/sliprig/analysis, desc: data flows one way}
        si:
          files: ["**/internal/bench/**", "**/storage/**", "!$test"]
          deny:
            - {pkg: github.com/sliprig/sliprig/internal/testrun, desc: a test uses the bench and the archive and never the reverse}
            - {pkg: github.com/sliprig/sliprig/internal/view, desc: they work in SI}
            - {pkg: github.com/sliprig/sliprig/internal/report, desc: they know nothing of reports}
            - {pkg: github.com/spf13, desc: they know nothing of flags}
        bench:
          files: ["**/internal/bench/**"]
          deny:
            - {pkg: github.com/sliprig/sliprig/storage, desc: a rig at rest stores no run}
        usecases:
          files: ["**/internal/**", "!**/internal/console/**", "!$test"]
          deny:
            - {pkg: github.com/sliprig/sliprig/internal/console, desc: the console calls the use cases}
            - {pkg: github.com/spf13, desc: only cmd knows of flags}
        public:
          files: ["$all", "!**/cmd/**", "!**/internal/**", "!$test"]
          list-mode: lax
          allow: # leaves
            - github.com/sliprig/sliprig/internal/failsafe
            - github.com/sliprig/sliprig/internal/safefile
            - github.com/sliprig/sliprig/internal/signal
          deny:
            - {pkg: github.com/sliprig/sliprig/internal, desc: only cmd imports internal}
        product:
          files: ["$all", "!$test", "!**/internal/testenv/**"]
          deny:
            - {pkg: os/exec, desc: a child process would inherit the serial ports}
            - {pkg: github.com/sliprig/sliprig/internal/testenv, desc: it is for tests}
  exclusions:
    presets: [std-error-handling]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
