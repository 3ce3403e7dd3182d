{ "quickShare": {quick} }
