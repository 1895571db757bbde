from relgui.app import main

raise SystemExit(main())
