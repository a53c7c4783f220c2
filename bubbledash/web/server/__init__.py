"""What surrounds the pages: access, signing in, uploads, downloads and the HTTP server."""
