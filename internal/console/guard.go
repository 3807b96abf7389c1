package console

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/configs"
)

// guard decides who may look and who may command. A page of another site can
// send requests here from the operator's own browser, or point its own name at
// this address, so the origin and the host are checked before anything else.
type guard struct {
	token, viewToken string // empty if none is needed
	loopback         bool
	hosts            []string
	base, port       string
}

// ErrSameTokens refuses to let onlookers command.
var ErrSameTokens = configs.Errorf("the operator's token and the onlookers' are the same; make them differ")

const cookieName = "sliprig-token"

func newGuard(o Options, address net.Addr) (guard, error) {
	host, port, err := net.SplitHostPort(address.String())
	ip := net.ParseIP(host)
	g := guard{port: port, loopback: ip.IsLoopback(), hosts: append([]string{"localhost"}, o.Hosts...)}
	if name, err := os.Hostname(); err == nil && !g.loopback {
		g.hosts = append(g.hosts, name, name+".local")
		if ip.IsUnspecified() {
			host = name
		}
	}
	g.base = "http://" + net.JoinHostPort(host, port) + "/"
	if !g.loopback || o.Token != "" || o.ViewToken != "" {
		g.token, g.viewToken = cmp.Or(o.Token, rand.Text()), cmp.Or(o.ViewToken, rand.Text())
		if g.token == g.viewToken {
			err = ErrSameTokens
		}
	}
	return g, err
}

// Links gives the addresses for the operator and for onlookers.
func (s *Server) Links() (operate, look string) {
	if g := s.guard; g.token != "" {
		return g.base + "?token=" + url.QueryEscape(g.token), g.base + "?token=" + url.QueryEscape(g.viewToken)
	}
	return s.guard.base, s.guard.base
}

func (g guard) knownHost(hostport string) bool {
	host := (&url.URL{Host: hostport}).Hostname()
	if ip := net.ParseIP(host); ip != nil {
		return ip.IsLoopback() || !g.loopback
	}
	return slices.ContainsFunc(g.hosts, func(h string) bool { return strings.EqualFold(h, host) })
}

func foreign(r *http.Request) bool {
	if origin := r.Header.Get("Origin"); origin != "" {
		from, err := url.Parse(origin)
		return err != nil || !strings.EqualFold(from.Host, r.Host)
	}
	site := r.Header.Get("Sec-Fetch-Site")
	link := r.Method == http.MethodGet && r.URL.Path == "/" // a link to the page itself does nothing
	return site != "" && site != "same-origin" && site != "none" && !link
}

type viewOnlyKey struct{}

func viewOnly(r *http.Request) bool { return r.Context().Value(viewOnlyKey{}) != nil }

func same(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }

// cookie names a browser's token. Cookies are shared by every tab and every port, so
// the onlookers' link, and another console on this computer, each get their own.
func (g guard) cookie(token string) string {
	if same(token, g.viewToken) {
		return cookieName + "-view-" + g.port
	}
	return cookieName + "-" + g.port
}

// A browser keeps only six connections to a host, for all its tabs together, and other requests
// wait for one. But requests that carry no cookie get six of their own. So the page sends what must
// never wait on that lane, with a key in place of its cookie. The key serves for these paths only.
var lanePaths = []string{"/api/live", "/api/test/stop", "/api/test/hold", "/api/test/press"}

// laneKey gives the key that stands for a request's token. It is empty where no token is needed.
func (g guard) laneKey(r *http.Request) string {
	if g.token == "" {
		return ""
	}
	return laneKeyOf(g.tokenOf(r))
}

func laneKeyOf(token string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte("lane "+token))) }

// tokenOf gives the token that a request names, or else the best among its cookies.
func (g guard) tokenOf(r *http.Request) string {
	token := cmp.Or(strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "), r.URL.Query().Get("token"))
	for _, own := range []string{g.token, g.viewToken} {
		if slices.Contains(lanePaths, r.URL.Path) && same(token, laneKeyOf(own)) {
			return own
		}
	}
	if token != "" {
		return token
	}
	for _, cookie := range r.Cookies() {
		value, _ := url.QueryUnescape(cookie.Value)
		switch {
		case !strings.HasPrefix(cookie.Name, cookieName):
		case same(value, g.token):
			return value
		case same(value, g.viewToken):
			token = value
		}
	}
	return token
}

func (g guard) around(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		token, reads := g.tokenOf(r), r.Method == http.MethodGet || r.Method == http.MethodHead
		onlooker := g.token != "" && same(token, g.viewToken)
		switch {
		case !g.knownHost(r.Host):
			fail(w, http.StatusForbidden, errors.New("this console is not known by that name; use its address, or give it that name as a host when you start it"))
		case foreign(r):
			fail(w, http.StatusForbidden, errors.New("requests from other sites are refused"))
		case g.token != "" && !onlooker && !same(token, g.token):
			fail(w, http.StatusUnauthorized, errors.New("this console needs a token; use the link that it printed when it started"))
		case onlooker && !reads:
			fail(w, http.StatusForbidden, errors.New("this token may only look"))
		case reads && r.URL.Path == "/" && r.URL.Query().Has("token"): // keep it out of the address bar
			http.SetCookie(w, &http.Cookie{Name: g.cookie(token), Value: url.QueryEscape(token), Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode})
			http.Redirect(w, r, "/", http.StatusSeeOther)
		case onlooker:
			next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), viewOnlyKey{}, true)))
		default:
			next.ServeHTTP(w, r)
		}
	})
}
