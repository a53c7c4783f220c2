from bubbledash.cli import main

raise SystemExit(main())
